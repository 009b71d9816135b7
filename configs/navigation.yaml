# Everything between a robot's sensors and its wheels, for a config to include. That one sets the parameters of `sim`
# and `map`, as configs/office.yaml does. Copy it for a real robot, and put its drivers in the place of `sim`.
name: navigation

actors:
  sim:
    type: HAD_MobileBase_Simulator
    params: { map: maps/office.yaml, start: { x: 2.5, y: 2.5 }, rate: 10 }
    inputs: { speech: door.speech }

  robotic_base:
    type: BA_RoboticBase
    params: { rate: 20 }
    uses: { driver: sim }
    inputs:
      autonomous: navigator.velocity
      obstacles: local_map.obstacles
      bumpers: sim.bumpers
      zones: localization.zones
      pose: localization.pose

  map:
    type: MapServer
    params: { file: maps/office.yaml }
    inputs: { anchors: localization.anchors, zones: localization.zones } # for "Save map" in the console

  localization:
    type: Localization_PF
    inputs: { map: map.map, scan: sim.scan, sonar: sim.sonar, odometry: sim.odometry }

  local_map:
    type: SD_Local3DMap
    inputs: { scan: sim.scan, sonar: sim.sonar, odometry: sim.odometry }

  people:
    type: SD_PeopleDetector
    inputs: { scan: sim.scan, odometry: sim.odometry }

  navigator:
    type: FE_ReactiveNavigation
    uses: { base: robotic_base }
    inputs:
      obstacles: local_map.obstacles
      odometry: sim.odometry
      pose: localization.pose
      map: map.map
      anchors: localization.anchors
      zones: localization.zones
      people: people.people
      status: robotic_base.status

  door:
    type: FE_DoorOpening
    inputs: { scan: sim.scan, people: people.people }
