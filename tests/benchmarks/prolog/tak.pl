% Takeuchi's function. Each round has arguments of its own, and its result joins the total.
tak(X, Y, Z, A) :- X =< Y, !, Z = A.
tak(X, Y, Z, A) :-
    X1 is X - 1, Y1 is Y - 1, Z1 is Z - 1,
    tak(X1, Y, Z, A1), tak(Y1, Z, X, A2), tak(Z1, X, Y, A3), tak(A1, A2, A3, A).

rounds(0, Sum, Sum) :- !.
rounds(N, SoFar, Sum) :-
    X is N + 18, Y is N + 12, Z is N + 6, tak(X, Y, Z, A), Next is SoFar + A, M is N - 1, rounds(M, Next, Sum).

bench(N, Sum) :- rounds(N, 0, Sum).
