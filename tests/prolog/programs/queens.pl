queens(N, Qs) :- numlist(1, N, Rows), place(Rows, [], Qs).
place([], Qs, Qs).
place([R|Rs], Placed, Qs) :- pick(Q, [R|Rs], Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Qs).
pick(X, [X|T], T).
pick(X, [H|T], [H|R]) :- pick(X, T, R).
safe([], _, _).
safe([P|Ps], Q, D) :- Q =\= P + D, Q =\= P - D, E is D + 1, safe(Ps, Q, E).
bench :- findall(Qs, queens(8, Qs), _).
%? queens(6, Qs)
%? queens(3, Qs)
