other(l, r). other(r, l).
move(s(F, W, G, C), s(T, W, G, C)) :- other(F, T).
move(s(F, F, G, C), s(T, T, G, C)) :- other(F, T).
move(s(F, W, F, C), s(T, W, T, C)) :- other(F, T).
move(s(F, W, G, F), s(T, W, G, T)) :- other(F, T).
path(S, S, Seen, Path) :- reverse(Seen, Path).
path(S, Goal, Seen, Path) :-
    move(S, T), T = s(F, W, G, C), ( F == G -> true ; W \== G, C \== G ),
    \+ memberchk(T, Seen), path(T, Goal, [T|Seen], Path).
%? path(s(l, l, l, l), s(r, r, r, r), [s(l, l, l, l)], P)
