# A robot that lives in a flat. In the console: Explore, name places and go to them, draw zones, Dock. It remembers all
# that from run to run. It moves only when it is told to, but for two things: it goes to charge when its battery is low,
# and it creeps to find itself if you carry it to a place that looks like another. docs/home.md is the guide.
name: home

actors:
  sim:
    type: HAD_MobileBase_Simulator
    params:
      # A map begins where the robot does, so from here the map's frame is the world's.
      start: { x: 0, y: 0, theta: 0 }
      charger: { x: 0.23, y: 0, theta: 3.1416, charge_time: 10min }
      battery: { endurance: 1h }
      max_speed: 0.6
      rate: 10
      # Cheap parts: a lidar that spins, commands that act late, and wheels that slip.
      lasers:
        scan: { beams: 360, field_of_view: 6.2657, rate: 6.7, spin: clockwise, noise: 0.015, dropouts: 0.03 }
      lag: 0.2
      wheels: { distance_scale: 1.01, turn_scale: 1.08, slips: 0.1 }
      world:
        - { shape: box, x: -5.1, y: -1.8, width: 11, height: 8 }
        # The living room is in the north-east, the kitchen west of it, and two rooms are south of the hall.
        - { shape: box, x: -6.1, y: 1.3, width: 0.1, height: 1.8 }
        - { shape: box, x: -6.1, y: -1.2, width: 0.1, height: 1.2 }
        - { shape: box, x: -1.5, y: -1.8, width: 3.8, height: 0.1 }
        - { shape: box, x: -6.5, y: -1.8, width: 4, height: 0.1 }
        - { shape: box, x: -10.05, y: -1.8, width: 1.1, height: 0.1 }
        - { shape: box, x: -0.5, y: -3.2, width: 1.8, height: 0.1 }
        - { shape: box, x: -4.55, y: -3.2, width: 4.5, height: 0.1 }
        - { shape: box, x: -9.15, y: -3.2, width: 2.9, height: 0.1 }
        - { shape: box, x: -4.8, y: -4.5, width: 0.1, height: 2.6 }
        - { shape: box, x: -2.6, y: 1.75, width: 2.2, height: 0.9 }
        - { shape: box, x: -1.4, y: -1.55, width: 1.6, height: 0.4 }
        - { shape: circle, x: -5.5, y: 1.7, radius: 0.3 }
        - { shape: box, x: -10.3, y: 0.7, width: 0.6, height: 3 }
        - { shape: box, x: -8, y: 1.1, width: 1.1, height: 0.7, theta: 0.2 }
        - { shape: box, x: -3.75, y: -5.1, width: 2, height: 1.4 }
        - { shape: box, x: 0.1, y: -5, width: 0.6, height: 1.6 }
        - { shape: box, x: -9.9, y: -5.45, width: 1.4, height: 0.7 }
        - { shape: circle, x: -5.6, y: -5.1, radius: 0.35 }
      people:
        - { route: [[-1.6, -4.6], [-1.85, -2.5], [-9, -2.5], [-9, -0.4]], speed: 0.8, pause: 12 }

  slam:
    type: GraphSLAM
    params: { remember: true }
    inputs: { scan: sim.scan, odometry: sim.odometry }

  local_map:
    type: SD_Local3DMap
    inputs: { scan: sim.scan, odometry: sim.odometry }

  people:
    type: SD_PeopleDetector
    inputs: { scan: sim.scan, odometry: sim.odometry, map: slam.map, pose: slam.pose }

  robotic_base:
    type: BA_RoboticBase
    params: { rate: 20 }
    uses: { driver: sim }
    inputs:
      autonomous: [docking.velocity, homing.velocity]
      docking: docking.maneuver
      obstacles: local_map.obstacles
      bumpers: sim.bumpers
      zones: slam.zones
      pose: slam.pose
      candidates: slam.candidates

  # Its commands and its status go through `docking`, which makes a trip wait while the robot undocks or charges.
  navigator:
    type: FE_ReactiveNavigation
    uses: { base: robotic_base }
    inputs:
      obstacles: local_map.obstacles
      odometry: sim.odometry
      people: people.people
      pose: slam.pose
      map: slam.map
      zones: slam.zones
      anchors: slam.anchors
      status: docking.status

  explorer:
    type: FE_Exploration
    uses: { navigator: navigator, base: robotic_base }
    inputs: { map: slam.map, pose: slam.pose, zones: slam.zones }

  coverage:
    type: FE_Coverage
    uses: { navigator: navigator, base: robotic_base }
    inputs: { map: slam.map, pose: slam.pose, zones: slam.zones }

  # With `params: { automatic: false }`, a robot that was carried waits to be told before it creeps to find itself.
  look_around:
    type: FE_LookAround
    inputs:
      status: slam.status
      obstacles: local_map.obstacles
      zones: slam.zones
      candidates: slam.candidates
      battery: sim.battery

  docking:
    type: FE_Docking
    uses: { navigator: homing, trips: navigator, places: slam, base: robotic_base }
    inputs:
      scan: sim.scan
      odometry: sim.odometry
      battery: sim.battery
      pose: slam.pose
      anchors: slam.anchors
      status: robotic_base.status
      commands: [navigator.velocity, look_around.velocity]

  # The way to the dock has a navigator of its own, so that a trip which was broken off can go on afterwards.
  homing:
    type: FE_ReactiveNavigation
    uses: { base: robotic_base }
    inputs:
      obstacles: local_map.obstacles
      odometry: sim.odometry
      people: people.people
      pose: slam.pose
      map: slam.map
      zones: slam.zones
      status: robotic_base.status
