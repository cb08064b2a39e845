count(Word, Old, New) :- ( get_assoc(Word, Old, N) -> M is N + 1 ; M = 1 ), put_assoc(Word, Old, M, New).
counts(Words, Pairs) :- empty_assoc(Empty), foldl(count, Words, Empty, Assoc), assoc_to_list(Assoc, Pairs).
residues(Ns) :- findall(N, (between(1, 200, I), N is I * I mod 47), Ns).
lookup(Pairs, K, V, Ks, Vs) :-
    list_to_assoc(Pairs, A), get_assoc(K, A, V), assoc_to_keys(A, Ks), assoc_to_values(A, Vs).
half(X, Y) :- X mod 2 =:= 0, Y is X // 2.
%? counts([b, a, c, a, b, a], P)
%? residues(Ns), counts(Ns, P)
%? member(K, [a, z, c]), lookup([c-1, a-2, b-3], K, V, Ks, Vs)
%? member(B, [[], [a, c, e], [b, d], [a, b, c, d]]), ord_subtract([a, b, d], B, S), ord_intersection([a, b, d], B, I)
%? member(A, [[], [a], [a, b], [b]]), ( ord_subset(A, [a, c]), R = in ; ord_disjoint(A, [a]), R = out )
%? ord_del_element([1, 2, 3], 2, S), convlist(half, [1, 2, 4], H), transpose_pairs([a-2, b-1], T)
%? map_list_to_pairs(length, [[a], []], P), apply(append([1]), [[2], L]), concat_atom([a, b], -, A), assertion(L \== [])
