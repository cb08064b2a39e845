factorial(N, F) :- ( N =:= 0 -> F = 1 ; M is N - 1, factorial(M, G), F is N * G ).
compiled(A, B, [C, D, E, F, G]) :- C is A // B, D is A mod B, E is A rem B, F is A mod 3 - B div 2, G is -A * B.
%? factorial(30, F)
%? member(A, [7, -7, 3 + 4]), member(B, [2, -2]), compiled(A, B, L)
%? member(E, [7 / 2, 8 / 2, -7 / 2, 2 ** 3, 2 ** -1, 2 ^ 100, 2.0 ** 3, 2 ** 0.5, -1 ^ -3, max(1, 2.0), min(1, 2.0), abs(-3), sign(-2.5), gcd(12, 18), 1 << 70, -9 >> 1, 5 /\ 3, 5 \/ 3, 5 xor 3, \ 5, msb(1000), cos(pi), [65]]), X is E
%? member(F, [round, truncate, floor, ceiling, integer, float_integer_part]), member(A, [2.5, -2.5, 0.5, -0.4]), E =.. [F, A], X is E
%? succ(A, 4), succ(4, B), plus(1, C, 5), 1 =:= 1.0, 1 \= 1.0
