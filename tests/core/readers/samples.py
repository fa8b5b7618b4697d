"""Small synthetic files."""

ICARTT = """21, 1001, V02_2016
Nobody
Nowhere
Synthetic test flight
Test
1, 1
2018, 08, 03, 2019, 01, 01
10
Time_Start, seconds
2
0.1, 1
-9999, -99.9
CO, ppbv, Carbon monoxide
HCN, pptv
0
5
ULOD_FLAG: -7777
ULOD_VALUE: N/A
LLOD_FLAG: -8888
LLOD_VALUE: N/A, 2.5
Time_Start, CO, HCN
86380, 1005, -8888
86390, -9999, 12
86400, -7777, -99.9
86410, -8888, 14
"""

IGOR = """IGOR
WAVES/D\tCO\t'CO2 dry'
BEGIN
\t1.5\t400
\tNaN\t410
\t3.5\t420
END
X SetScale/P x 3648065172,2,"dat", CO; SetScale y 0,0,"ppb", CO
X SetScale/P x 3648065172,2,"dat", 'CO2 dry'; SetScale y 0,0,"ppm", 'CO2 dry'
WAVES/T\tremarks
BEGIN
\t"a"
END
"""
