d(U + V, X, A + B) :- !, d(U, X, A), d(V, X, B).
d(U - V, X, A - B) :- !, d(U, X, A), d(V, X, B).
d(U * V, X, A * V + U * B) :- !, d(U, X, A), d(V, X, B).
d(U ^ N, X, A * N * U ^ M) :- integer(N), !, M is N - 1, d(U, X, A).
d(log(U), X, A / U) :- !, d(U, X, A).
d(X, X, 1) :- !.
d(_, _, 0).
%? d((x + 1) * (x ^ 2 - y) * log(log(x)), x, D)
