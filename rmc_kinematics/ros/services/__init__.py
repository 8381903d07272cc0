"""The services, and the thread that keeps them from delaying TF."""
