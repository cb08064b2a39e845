qsort([], R, R).
qsort([X|L], R, R0) :- partition(L, X, A, B), qsort(B, R1, R0), qsort(A, R, [X|R1]).
partition([], _, [], []).
partition([X|L], Y, [X|A], B) :- X =< Y, !, partition(L, Y, A, B).
partition([X|L], Y, A, [X|B]) :- partition(L, Y, A, B).
%? qsort([27, 74, 17, 3.5, 94, -18, 46, 17, 65, 2], S, [])
%? include(integer, [a, 1, b, 2], L)
