sieve([], []).
sieve([P|Ns], [P|Ps]) :- exclude(divides(P), Ns, Rest), sieve(Rest, Ps).
divides(P, N) :- N mod P =:= 0.
prime(N) :- N > 1, Top is floor(sqrt(N)), forall(between(2, Top, D), \+ divides(D, N)).
%? numlist(2, 100, _Ns), sieve(_Ns, Ps)
%? between(1, 50, N), prime(N)
