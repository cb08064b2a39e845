risky(X) :- member(X, [1, 2, 3]), ( X =:= 2 -> throw(found(X)) ; true ).
formal(G, E) :- catch((G, E = none), error(E, _), true).
%? catch(risky(X), found(Y), true)
%? catch(catch(risky(2), other, R = inner), found(_), R = outer)
%? catch((catch(member(X, [1, 2]), _, R = inner), throw(late)), late, R = outer)
%? catch(findall(X, risky(X), L), found(Y), true)
%? member(G, [_ is _ + 1, _ is a + 1, _ is 1 / 0, _ is 1 mod 0, 1 < f(2), _ is 1.5 >> 1, _ is sqrt(-1), _ is 1.0e308 * 10]), formal(G, E)
%? member(G, [atom_length(_, _), arg(x, f(1), _), functor(_, _, _), _ =.. [f|_], call(1), length(a, _), succ(_, _), succ(a, _), atom_codes(_, _), sort(a, _)]), formal(G, E)
%? member(G, [plus(1+1, 0, _), plus(1.5, 1, _), plus(_, _, 3), plus(1, 2, a), plus(1, _, 2.5), plus(a, _, _), plus(_, 1, 3)]), formal(G, E)
%? formal(nowhere(1), E)
