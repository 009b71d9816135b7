/** The interfaces that the bridge needs and Foxglove's collection lacks. @module */

export const DISTROS = ["humble", "jazzy", "kilted", "lyrical"] as const;
export type Distro = typeof DISTROS[number];

/** Foxglove's definitions call these fields `uint8`, which has another hash than `byte`. */
export const BYTE_FIELDS = [
  "std_msgs/msg/Byte.data",
  "std_msgs/msg/ByteMultiArray.data",
  "diagnostic_msgs/msg/DiagnosticStatus.level",
  "rcl_interfaces/msg/ParameterValue.byte_array_value",
];

/** By name, the text of each, with `;` between its lines. */
export function builtInInterfaces(distro: Distro): Record<string, string> {
  const outcome = "bool success; string message";
  return {
    "rmw_dds_common/msg/Gid": `uint8[${distro === "humble" ? 24 : 16}] data`,
    "rmw_dds_common/msg/NodeEntitiesInfo":
      "string<=256 node_namespace; string<=256 node_name; Gid[] reader_gid_seq; Gid[] writer_gid_seq",
    "rmw_dds_common/msg/ParticipantEntitiesInfo": "Gid gid; NodeEntitiesInfo[] node_entities_info_seq",
    "action_msgs/srv/CancelGoal": "GoalInfo goal_info; ---; int8 return_code; GoalInfo[] goals_canceling",
    "std_srvs/srv/Empty": "---",
    "std_srvs/srv/Trigger": `---; ${outcome}`,
    "std_srvs/srv/SetBool": `bool data; ---; ${outcome}`,
    "nav_msgs/srv/GetMap": "---; OccupancyGrid map",
    "mrpt_msgs/msg/GenericObject": "uint8[] data",
    "mrpt_nav_interfaces/srv/GetLayers": "---; string[] layers",
    "mrpt_nav_interfaces/srv/GetGridmapLayer": "string layer_name; ---; bool valid; nav_msgs/OccupancyGrid grid",
    "mrpt_nav_interfaces/srv/GetPointmapLayer": "string layer_name; ---; bool valid; sensor_msgs/PointCloud2 points",
    "mrpt_nav_interfaces/msg/GeoreferencingMetadata": "bool valid; geometry_msgs/PoseWithCovariance t_enu_to_map; " +
      "geometry_msgs/Pose t_enu_to_utm; float64 latitude; float64 longitude; float64 height; int32 utm_zone; " +
      "string utm_band",
    "nav2_msgs/action/NavigateToPose": [
      "geometry_msgs/PoseStamped pose; string behavior_tree; ---",
      distro === "humble" ? "std_msgs/Empty result; ---" : "uint16 error_code; string error_msg; ---",
      "geometry_msgs/PoseStamped current_pose; builtin_interfaces/Duration navigation_time",
      "builtin_interfaces/Duration estimated_time_remaining; int16 number_of_recoveries; float32 distance_remaining",
      distro === "lyrical" ? "float32 position_tracking_error; float32 heading_tracking_error" : "",
    ].join("; "),
  };
}
