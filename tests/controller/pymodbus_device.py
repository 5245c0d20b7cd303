"""A Modbus server that is not ours: a meter and a battery behind it. Usage: pymodbus_device.py PORT"""
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

SETPOINT, LOAD = 10, 20
READ_HOLDING, READ_INPUT = 3, 4
SOC_PER_MILLE = 600


class Plant(ModbusSlaveContext):
    def getValues(self, function, address, count=1):
        (setpoint,) = super().getValues(READ_HOLDING, SETPOINT)
        (load_kw,) = super().getValues(READ_HOLDING, LOAD)
        battery_kw = setpoint - 65536 if setpoint > 32767 else setpoint

        # The battery's power is in watts, as 32 bits with the low word first.
        high_word, low_word = divmod(battery_kw * 1000 % 2**32, 65536)
        grid_word = (load_kw - battery_kw) % 65536
        self.setValues(READ_INPUT, 0, [SOC_PER_MILLE, low_word, high_word, grid_word])

        return super().getValues(function, address, count)


plant = Plant(
    hr=ModbusSequentialDataBlock(0, [0] * LOAD + [300]), ir=ModbusSequentialDataBlock(0, [0] * 4), zero_mode=True
)
StartTcpServer(
    context=ModbusServerContext({7: plant}, single=False),
    address=("127.0.0.1", int(sys.argv[1])),
    allow_reuse_address=True,
)
