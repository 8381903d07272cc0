# Three angles, in the order of the code in `axes`.
float64[3] angles
# s (fixed axes) or r (moving axes), then three axes. sxyz is roll, pitch, yaw.
string axes "sxyz"
bool degrees
