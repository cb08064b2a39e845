column(A, B, In, Digit, Out) :- Sum is A + B + In, Digit is Sum mod 10, Out is Sum // 10.
puzzle([S, E, N, D, 1, O, R, Y]) :-
    select(D, [0, 2, 3, 4, 5, 6, 7, 8, 9], L1), select(E, L1, L2), column(D, E, 0, Y, C1), select(Y, L2, L3),
    select(N, L3, L4), select(R, L4, L5), column(N, R, C1, E, C2),
    select(O, L5, L6), column(E, O, C2, N, C3), member(S, L6), column(S, 1, C3, O, 1).
%? puzzle(Digits)
