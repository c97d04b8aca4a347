"""The meter, as machine code sees it. Settling it calls Python, so that is also when Ctrl-C is heard."""

from twinrun.optimized.datalog.limits import Meter
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.memory import Header, words


class _GaugeHeader(Header):
    _fields_ = words("left")


class Gauge:
    """While a rule runs, what is left stays in a stack slot of its own, and so in a register."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._header = _GaugeHeader(owner=id(self))

    @property
    def work(self) -> int:
        return self._meter.work + self._meter.left - int(self._header.left)

    def __enter__(self) -> None:
        self._header.left = self._meter.left

    def __exit__(self, *exception: object) -> None:
        self._meter.charge_native(self._meter.left - self._header.left)

    def __call__(self) -> None:
        self._meter.charge_native(self._meter.left - self._header.left)
        self._meter.settle()
        self._header.left = self._meter.left

    def emit_fetch(self, f: Function, left: str) -> None:
        f.store("i64", _GaugeHeader.get(f, self._header.pointer, "left"), left)

    def emit_return(self, f: Function, left: str) -> None:
        f.store("i64", f.load("i64", left), _GaugeHeader.at(f, self._header.pointer, "left"))

    def emit_charge(self, f: Function, left: str, work: object) -> None:
        with f.when(f.let(f"icmp slt i64 {f.increase(left, f.let(f'sub i64 0, {work}'))}, 0")):
            self.emit_return(f, left)
            _GaugeHeader.call_owner(f, self._header.pointer)
            self.emit_fetch(f, left)
