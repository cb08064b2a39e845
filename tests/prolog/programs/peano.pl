add(0, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).
times(0, _, 0).
times(s(X), Y, Z) :- times(X, Y, W), add(W, Y, Z).
deep(f(g(h(i(j(k(l(X, Y))), Y)))), X, 1.0).
%? add(X, Y, s(s(s(0))))
%? times(s(s(0)), s(s(s(0))), Z)
%? member(T, [_, f(_), f(g(h(i(j(k(_)), 2)))), f(a)]), member(N, [1, 1.0, _]), deep(T, X, N)
