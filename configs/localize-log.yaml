# Finds a log's robot on a map, from no pose, and writes its path into trajectory.txt:
#   shinar run configs/localize-log.yaml --set log.file=LOG --set map.file=MAP --set writer.dir=DIR
name: localize-log
clock: virtual

define:
  job: &job { restart: temporary, critical: true, hang_after: 60s }

actors:
  map:
    <<: *job
    type: MapServer
    params: { file: map.yaml }
    inputs: { anchors: localization.anchors, zones: localization.zones } # for "Save map" in the console

  log:
    <<: *job
    type: HAD_Log_Player
    params: { file: log.clf, rate: max, require: [scan], skip: [image, depth, cloud] }
    ends_run: true

  localization:
    <<: *job
    type: Localization_PF
    inputs:
      map: map.map
      points: map.points
      scan: { from: log.scan, size: 256, overflow: wait }
      odometry: { from: log.odometry, size: 1024, overflow: wait }

  writer:
    <<: *job
    type: TrajectoryWriter
    params: { dir: ../out }
    inputs:
      pose: { from: localization.pose, size: 1024, overflow: wait }
