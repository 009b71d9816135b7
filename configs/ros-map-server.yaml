# Serves a map to ROS 2, in the place of mrpt_map_server or of Nav2's map_server:
#   shinar run configs/ros-map-server.yaml --set map.file=site.mm
name: ros-map-server

actors:
  map:
    type: MapServer
    params: { file: maps/office.yaml }

  ros:
    type: ROS2_Bridge
    params:
      node: map_server_node
      layers: mrpt_map # Each layer is on mrpt_map/NAME_gridmap or NAME_points. See "A map for ROS" in docs/ros.md.
      publish:
        map: { topic: map, type: nav_msgs/msg/OccupancyGrid }
      serve:
        layers: { service: ~/get_layers, type: mrpt_nav_interfaces/srv/GetLayers }
        grid: { service: ~/get_grid_layer, type: mrpt_nav_interfaces/srv/GetGridmapLayer }
        points: { service: ~/get_pointcloud_layer, type: mrpt_nav_interfaces/srv/GetPointmapLayer }
    inputs: { map: map.map, layers: map.layers }
    uses: { layers: map, grid: map, points: map }
