% Each round reverses a list of its own, and the result's checksum joins the total.
app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

nrev([], []).
nrev([X|Xs], Reversed) :- nrev(Xs, Rest), app(Rest, [X], Reversed).

range(High, High, [High]) :- !.
range(Low, High, [Low|Rest]) :- Next is Low + 1, range(Next, High, Rest).

checksum([], Sum, Sum).
checksum([X|Xs], SoFar, Sum) :- Next is (SoFar * 31 + X) mod 1000003, checksum(Xs, Next, Sum).

rounds(0, Sum, Sum) :- !.
rounds(N, SoFar, Sum) :-
    High is N + 99, range(N, High, List), nrev(List, Reversed), checksum(Reversed, SoFar, Next),
    M is N - 1, rounds(M, Next, Sum).

bench(N, Sum) :- rounds(N, 0, Sum).
