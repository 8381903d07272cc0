"""Files of joint values and measurements, a sample a line. docs/calibration.md describes them."""
