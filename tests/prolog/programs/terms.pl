replace(Old, New, T, R) :- ( T == Old -> R = New ; compound(T) -> T =.. [F|As], maplist(replace(Old, New), As, Bs), R =.. [F|Bs] ; R = T ).
%? replace(x, y, f(x, g(x, Z), [x]), R)
%? functor(T, f, 3), arg(N, T, a)
%? copy_term(f(X, Y, X), C), term_variables(g(Y, C), Vs)
%? member(A-B, [f(X, Y)-f(Y, X), f(X, X)-f(X, Y), f(X, Y)-f(X, X)]), ( A =@= B -> V = yes ; V = no ), ( subsumes_term(A, B) -> S = yes ; S = no )
%? unify_with_occurs_check(X, f(X))
