% Every query here can be compiled to equations.
:- dynamic none/1.
n(1). n(2). n(3).
max(X, Y, X) :- X >= Y, !.
max(_, Y, Y).
%? max(3, 1, 1), max(3, 1, M), \+ none(_)
many(X) :- ( true, !, n(X) ; X = 4 ).
many(5).
nested(X, Y) :- n(X), ( X > 1 -> ( n(Y), Y > 1, !, Y > 2 ; Y = 0 ) ; !, n(Y) ; Y = 9 ).
late(X, Y) :- n(X), ( X < 2, Y = a ; n(Y), !, n(Z), Z > 1 ), X \== Y.
%? many(X) ; nested(X, _) ; late(X, _)
%? nested(X, Y) ; late(X, Y)
pair(a, b) :- !.
pair(c, c).
%? pair(X, X), ground(f(X))
evens([], []).
evens([X|Xs], Ys) :- ( X mod 2 =:= 0 -> Ys = [X|Rest] ; Ys = Rest ), evens(Xs, Rest).
%? evens([1, 2, 3, 4], L), subtract([a, b, c], [b], S), delete([1, 2, 1], 1, D), union([a], [b, a], U)
add(N, X, Y) :- Y is N + X.
twice(G, X, Z) :- call(G, X, Y), call(G, Y, Z).
by_size(Order, A, B) :- length(A, M), length(B, N), compare(Order, M, N).
%? n(N), maplist(twice(add(N)), [1, 2], L), foldl(add, L, 0, S), exclude(n, L, E)
%? maplist(maplist(succ), [[1], [2, 3]], L), predsort(by_size, [[a, b], [], [c]], S)
%? msort([b, f(a), 2, a, 2, 'B', g(a, b), [x]], M), sort(M, S), keysort([b-1, a-2, b-0], K)
%? aggregate_all(count, n(_), C), aggregate_all(max(_X), n(_X), M), aggregate_all(sum(_Y * 2), n(_Y), S)
%? reverse(R, [1, 2]), flatten([a, [b, [c]], []], F), \+ is_list(_), must_be(list, R), nth1(I, F, E)
%? permutation([1, 2, 3], P), succ(A, 3), plus(1, B, 3), numlist(2, 4, L), last(L, Z)
%? member(E, [1 + 2 * 3, -(4), max(1, 2) - 7 // 2]), V is E, E < 9
digits([D|Ds]) --> [D], { integer(D) }, ( digits(Ds) -> [] ; { Ds = [] } ).
%? phrase(digits(Ds), [1, 2, x], Rest), \+ phrase(digits(_), [1, x])
int(value, true, rest, 'it''s', 'a-b', 'A b', if, x, '$answer', nil, cons(nil), int(1), f(a), f(a, b), {}).
%? int(A, B, C, D, E, F, G, H, I, J, K, L, M, N, O), A @> B, M @< N
%? msort([a, 'Z', [], '', 1], L), [] @< 'A'
%? member(E, [[1], [a]]), V is E + [2]
%? findall(X, n(X), L), \+ ( n(Y), Y > 3 ), forall(n(Z), Z > 0), aggregate_all(count, n(W), C)
%? n(N), setof(X, Y^( n(X), n(Y), X + Y > 2 * N - 1 ), S), bagof(Z, ( n(Z), Z < 3 ), B)
%? n(N), maplist([X, Y]>>maplist([Z, W]>>( W is Z * N ), X, Y), [[1], [2, 3]], L), include([X]>>( X = [_] ), L, M)
%? _L = [b-1, a-2, b-0, a-2], member(O, [@<, @=<, @>, @>=]), between(0, 2, K), sort(K, O, _L, S)
%? append([[b, a], [], [b]], L), list_to_set(L, S), max_member(M, L)
%? X is 1 + 1, Y = X, Z is X + Y
both(G, Xs, Ys) :- maplist([X, Y]>>( call(G, X, Z), call(G, Z, Y) ), Xs, Ys).
%? both([X, Y]>>( Y is X + 1 ), [1, 2], L)
