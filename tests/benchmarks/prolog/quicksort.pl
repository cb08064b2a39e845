% Each round sorts 1,000 pseudo-random numbers of its own, and the result's checksum joins the total.
qsort([], Sorted, Sorted).
qsort([X|Xs], Sorted, Later) :-
    split(Xs, X, Small, Large), qsort(Large, Rest, Later), qsort(Small, Sorted, [X|Rest]).

split([], _, [], []).
split([X|Xs], Pivot, [X|Small], Large) :- X =< Pivot, !, split(Xs, Pivot, Small, Large).
split([X|Xs], Pivot, Small, [X|Large]) :- split(Xs, Pivot, Small, Large).

numbers(0, _, []) :- !.
numbers(N, Seed, [X|Xs]) :- X is Seed * 48271 mod 2147483647, M is N - 1, numbers(M, X, Xs).

checksum([], Sum, Sum).
checksum([X|Xs], SoFar, Sum) :- Next is (SoFar * 31 + X) mod 1000003, checksum(Xs, Next, Sum).

rounds(0, Sum, Sum) :- !.
rounds(N, SoFar, Sum) :-
    numbers(1000, N, List), qsort(List, Sorted, []), checksum(Sorted, SoFar, Next), M is N - 1, rounds(M, Next, Sum).

bench(N, Sum) :- rounds(N, 0, Sum).
