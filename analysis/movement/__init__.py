"""What is said of any path, whether tracked in 2D or 3D or found in the whole frame: its episodes and features."""
