add(X, A, B) :- B is A + X.
%? permutation([1, 2, 3], P)
%? nth1(I, [a, b], X), nth0(I, [p, q, r], Y, Rest)
%? once((length(L, N), N >= 2))
%? flatten([a, [b, [X, []], c]], F), last(F, Z), list_to_set([b, a, b, X, a], S), delete([a, b, a], a, D)
%? subtract([a, b, c], [b], S), union([a, b], [b, c], U), intersection([a, b], [b, c], I), append([[1], [2, 3]], A)
%? foldl(add, [1, 2, 3], 0, S), sum_list([1, 2.5], T), max_list([1, 3, 2], M), max_member(X, [a, f(x), 3])
%? maplist([X, Y]>>(Y is X * X), [1, 2, 3], L), reverse(R, L), clumped([a, a, b], C)
