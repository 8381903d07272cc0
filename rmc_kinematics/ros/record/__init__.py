"""`rmc record`: samples for a calibration, from a running system. It publishes nothing."""
