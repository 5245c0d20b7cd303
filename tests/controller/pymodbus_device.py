"""A Modbus server that is not ours: a meter and a battery behind it. Usage: pymodbus_device.py PORT"""
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

SETPOINT, LOAD = 10, 20


class Plant(ModbusSlaveContext):
    def getValues(self, function, address, count=1):
        setpoint, load = (super(Plant, self).getValues(3, register)[0] for register in (SETPOINT, LOAD))
        battery = setpoint - 65536 * (setpoint > 32767)
        watts = battery * 1000 % 2**32
        self.setValues(4, 0, [600, watts % 65536, watts >> 16, (load - battery) % 65536])
        return super().getValues(function, address, count)


plant = Plant(
    hr=ModbusSequentialDataBlock(0, [0] * LOAD + [300]), ir=ModbusSequentialDataBlock(0, [0] * 4), zero_mode=True
)
StartTcpServer(
    context=ModbusServerContext({7: plant}, single=False),
    address=("127.0.0.1", int(sys.argv[1])),
    allow_reuse_address=True,
)
