% Each round finds all ways to place ten queens on rows of its own, and their checksums join the total.
range(High, High, [High]) :- !.
range(Low, High, [Low|Rest]) :- Next is Low + 1, range(Next, High, Rest).

pick(X, [X|Xs], Xs).
pick(X, [Y|Xs], [Y|Ys]) :- pick(X, Xs, Ys).

safe([], _, _).
safe([P|Ps], Q, D) :- Q =\= P + D, Q =\= P - D, E is D + 1, safe(Ps, Q, E).

place([], Queens, Queens).
place(Free, Placed, Queens) :- pick(Q, Free, Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Queens).

checksum([], Sum, Sum).
checksum([X|Xs], SoFar, Sum) :- Next is (SoFar * 31 + X) mod 1000003, checksum(Xs, Next, Sum).

rounds(0, Sum, Sum) :- !.
rounds(N, SoFar, Sum) :-
    High is N + 9, range(N, High, Rows),
    findall(Check, ( place(Rows, [], Queens), checksum(Queens, 0, Check) ), Checks),
    checksum(Checks, SoFar, Next), M is N - 1, rounds(M, Next, Sum).

bench(N, Sum) :- rounds(N, 0, Sum).
