type(Env, v(X), T) :- memberchk(X-U, Env), unify_with_occurs_check(T, U).
type(Env, lambda(X, B), (S -> T)) :- type([X-S|Env], B, T).
type(Env, ap(F, A), T) :- type(Env, F, (S -> T)), type(Env, A, S).
%? type([], lambda(f, lambda(g, lambda(x, ap(ap(v(f), v(x)), ap(v(g), v(x)))))), T)
%? type([], lambda(x, ap(v(x), v(x))), T)
