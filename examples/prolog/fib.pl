% A list is a Fibonacci series if any three neighbours add up. Example 1 of section 6 of Taisuke Sato
% and Hisao Tamaki, "First Order Compiler: A Deterministic Logic Program Synthesis Algorithm" (1989).
%
%   fpl query examples/prolog/fib.pl "length(L, 10), fib(L)"

fib(L) :-
    L = [0, 1|_],
    all([F0, F1, F2, A, B], (append(A, [F0, F1, F2|B], L) -> F2 is F0 + F1)).

append([], Y, Y).
append([H|X], Y, [H|Z]) :- append(X, Y, Z).
