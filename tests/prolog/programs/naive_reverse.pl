app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
nrev([], []).
nrev([H|T], R) :- nrev(T, S), app(S, [H], R).
bench :- numlist(1, 30, L), nrev(L, _).
%? numlist(1, 30, L), nrev(L, R)
%? app(X, Y, [a, B, c])
