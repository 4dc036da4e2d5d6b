# bilayer: version 1
# bilayer: threshold_db 2.5
# bilayer: layer extra expurgated 3 3
# bilayer: threshold_db -0.25
# bilayer: layer upper lengthened 5 6
# bilayer: syndrome-row 1,2 2,0
6 3 3

0 1 -1 2 0 1
(0+2) -1 1 0 2 -1
-1 2 0 -1 1 1

1 0 1 1 1 1
