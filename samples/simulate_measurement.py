"""Write a simulated measurement of a job's part: python simulate_measurement.py JOB POINTS.csv"""

import sys

import pitchline

job, path = sys.argv[1:]
(part,) = pitchline.design(job).parts.values()
pitchline.simulate_measurement(part, path, probe_radius=0.5, noise=0.0015, bump=0.018, turn=3, shift=(0.4, -0.25))
