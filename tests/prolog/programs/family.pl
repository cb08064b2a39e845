age(ann, 31). age(bob, 7). age(cy, 11). age(di, 7). age(ed, 40). age(flo, 11). age(gus, 2). age(hal, 7). age(ivy, 9).
parent(ann, bob). parent(ann, cy). parent(ed, bob). parent(ed, di).
likes(a, f(_)). likes(b, g). likes(c, f(_)).
%? age(Who, 7)
%? bagof(C, parent(P, C), Cs)
%? setof(A-C, P^(parent(P, C), age(C, A)), L)
%? setof(A-Ns, setof(N, age(N, A), Ns), L)
%? bagof(X, likes(X, Y), L)
%? bagof(X, parent(X, X), L)
%? member(W, [count, sum(A), max(A), min(A, N), max(A-1), bag(N), set(A)]), aggregate_all(W, age(N, A), R)
