n(1). n(2). n(3).
a(X) :- n(X), X > 1, !.
b(X) :- ( n(X), ! ; X = 4 ).
b(5).
c(X) :- call((n(X), !)) ; X = 4.
d(X, Y) :- ( n(X), !, X > 1 -> Y = yes ; Y = no ).
d(0, 0).
e(X, Y) :- ( n(X) *-> n(Y), Y < X ; Y = none ).
f(X) :- n(X), ( X =:= 2 -> ! ; true ).
g(X) :- G = !, n(X), G.
h(X, L) :- n(X), findall(Y, (n(Y), Y >= X, !), L).
i(X, Y) :- ( Z = 1 ; Z = 2 ; true ), \+ \+ X = 1, ignore(n(Z)), once(n(Y)), X = Z.
%? member(P, [a, b, c, f, g]), call(P, X)
%? member(P, [d, e, h, i]), call(P, X, Y)
%? e(7, Y)
%? G = (n(X) *-> X > 1 ; X = 0), G
%? G = (forall(n(X), X > 0), \+ n(4), (n(Y) -> true), (n(Z), ! ; Z = 9)), G
