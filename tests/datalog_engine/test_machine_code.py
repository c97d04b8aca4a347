import ctypes
import gc

import pytest

from twinrun.optimized.llvm.machine_code import Effort, MachineCode

TRIANGLE = """
declare i64 @labs(i64)
define i64 @triangle(i64 %signed) {
entry:
  %n = call i64 @labs(i64 %signed)
  br label %loop
loop:
  %i = phi i64 [0, %entry], [%next, %loop]
  %sum = phi i64 [0, %entry], [%more, %loop]
  %next = add i64 %i, 1
  %more = add i64 %sum, %next
  %done = icmp eq i64 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i64 %more
}
"""


@pytest.mark.parametrize("effort", Effort)
def test_a_function_keeps_its_code_alive(effort):
    triangle = MachineCode(TRIANGLE, effort).function("triangle", ctypes.c_int64, ctypes.c_int64)
    gc.collect()
    assert triangle(-100) == 5050


def test_a_missing_function_is_an_error():
    with pytest.raises(LookupError, match="square"):
        MachineCode(TRIANGLE, Effort.QUICK).address("square")


def test_a_malformed_module_is_an_error():
    with pytest.raises(RuntimeError, match="dominate"):
        MachineCode("define i64 @f() {\n%a = add i64 %b, 1\n%b = add i64 %a, 1\nret i64 %a\n}", Effort.QUICK)
