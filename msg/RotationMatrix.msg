# A 3x3 rotation matrix, row by row.
float64[9] data
