% Each round takes the third derivative of an expression of its own, whose checksum joins the total.
d(U + V, X, A + B) :- !, d(U, X, A), d(V, X, B).
d(U - V, X, A - B) :- !, d(U, X, A), d(V, X, B).
d(U * V, X, A * V + U * B) :- !, d(U, X, A), d(V, X, B).
d(U / V, X, (A * V - U * B) / V ^ 2) :- !, d(U, X, A), d(V, X, B).
d(U ^ N, X, A * N * U ^ M) :- !, integer(N), M is N - 1, d(U, X, A).
d(log(U), X, A / U) :- !, d(U, X, A).
d(X, X, 1) :- !.
d(_, _, 0).

checksum(U + V, SoFar, Sum) :- !, both(U, V, 1, SoFar, Sum).
checksum(U - V, SoFar, Sum) :- !, both(U, V, 2, SoFar, Sum).
checksum(U * V, SoFar, Sum) :- !, both(U, V, 3, SoFar, Sum).
checksum(U / V, SoFar, Sum) :- !, both(U, V, 4, SoFar, Sum).
checksum(U ^ V, SoFar, Sum) :- !, both(U, V, 5, SoFar, Sum).
checksum(log(U), SoFar, Sum) :- !, checksum(U, SoFar, Sum).
checksum(x, Sum, Sum) :- !.
checksum(N, SoFar, Sum) :- Sum is SoFar + N.

both(U, V, Code, SoFar, Sum) :-
    Next is (SoFar * 31 + Code) mod 1000003, checksum(U, Next, Middle), checksum(V, Middle, Sum).

rounds(0, Sum, Sum) :- !.
rounds(N, SoFar, Sum) :-
    d((x + N) * (x ^ 2 - 2) * log(log(x)) / (x ^ 3 + 3), x, A), d(A, x, B), d(B, x, C),
    checksum(C, SoFar, Next), M is N - 1, rounds(M, Next, Sum).

bench(N, Sum) :- rounds(N, 0, Sum).
