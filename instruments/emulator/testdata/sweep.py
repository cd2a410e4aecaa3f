"""Sweep an emulated PNA with pyvisa-py, and print its identity, error queue and S21.

Usage: sweep.py ADDRESS. Exit status 77 means that the installed version cannot do it.
"""
import re
import sys

address = sys.argv[1]
try:
    import pyvisa
    from pyvisa_py.protocols import rpc
    if "hislip" in address:
        from pyvisa_py.protocols import hislip
except ImportError:
    sys.exit(77)

# The emulator's portmapper is on its own port, since 111 needs root.
core = re.fullmatch(r"(.*),(\d+)(::inst0::INSTR)", address)
if core:
    address, rpc.PMAP_PORT = core[1] + core[3], int(core[2])

vna = pyvisa.ResourceManager("@py").open_resource(address, timeout=60000, write_termination="\n")
if address.endswith("SOCKET"):
    vna.read_termination = "\n"
else:
    vna.clear()
print(vna.query("*IDN?").strip())
vna.write("sense1:frequency:start 1e9;stop 2e9;:SENSe:SWEep:POINts 1001")
vna.write("CALC:PAR:DEF:EXT 'mine',S21;:CALC:PAR:SEL 'mine'")
vna.write("FORMat:DATA REAL,64;:SENS:SWE:MODE SINGle")
vna.query("*OPC?")
values = vna.query_binary_values("CALC:DATA? SDATA", datatype="d", is_big_endian=True)
print(vna.query("SYST:ERR?").strip())
print(len(values), "%.9f %.9f" % tuple(values[500:502]))
vna.close()
