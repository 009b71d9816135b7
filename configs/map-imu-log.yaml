# What `shinar map` runs for a log that has an IMU beside its odometry. The mapper then gets the gyro's turns.
include: [map-log.yaml]
name: map-log

actors:
  fusion:
    type: BS_Fusion
    restart: temporary
    critical: true
    hang_after: 60s
    inputs:
      odometry: { from: log.odometry, size: 1024, overflow: wait }
      imu: { from: log.imu, size: 1024, overflow: wait }

  slam:
    inputs:
      odometry: { from: fusion.odometry, size: 1024, overflow: wait }
