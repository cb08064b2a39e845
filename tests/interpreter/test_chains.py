"""Long `else if` chains."""

from support import evaluate


def test_each_branch_of_a_long_chain_has_what_it_reads():
    links = "".join(f"if n * n == {k * k} then n * n + {k + 1} else " for k in range(300))
    program = f"f: INT x INT -> INT\nf(n, last) = {links}last + n\n"
    numbers = [0, 150, 299, 300]
    expected = [n * n + n + 1 if n < 300 else 7 + n for n in numbers]
    assert evaluate(program, f"[{', '.join(f'f({n}, 7)' for n in numbers)}]") == str(expected)
