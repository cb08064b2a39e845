by_length(Order, A, B) :- atom_length(A, M), atom_length(B, N), compare(Order, M, N).
%? msort([f(b), 2, z, 1.0, g(a, b), 1, a, f(a), 2, [x], X], L), sort(L, S)
%? keysort([b-1, a-2, b-0, a-1], L)
%? member(O, [@<, @=<, @>, @>=]), sort(1, O, [f(2, a), f(1, b), f(2, c)], L)
%? predsort(by_length, [ccc, a, bb, dd, eeee], L)
