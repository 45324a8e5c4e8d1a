//! Reads a display through a calibrated camera.
