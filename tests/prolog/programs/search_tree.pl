insert(X, nil, t(nil, X, nil)).
insert(X, t(L, Y, R), T) :- compare(O, X, Y), insert(O, X, L, Y, R, T).
insert(<, X, L, Y, R, t(M, Y, R)) :- insert(X, L, M).
insert(=, _, L, Y, R, t(L, Y, R)).
insert(>, X, L, Y, R, t(L, Y, M)) :- insert(X, R, M).
item(X, t(L, Y, R)) :- item(X, L) ; X = Y ; item(X, R).
%? foldl(insert, [5, 2, 8, 2, b, 1, f(x)], nil, T), item(X, T)
