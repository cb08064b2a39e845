% Every member of a list is 1 or 2. From section 3 of Taisuke Sato and Hisao Tamaki,
% "First Order Compiler: A Deterministic Logic Program Synthesis Algorithm" (1989).
%
%   fpl query examples/prolog/one_two.pl "one_two([A, B])"
%   fpl compile examples/prolog/one_two.pl

one_two(L) :- all([Y], (mem(Y, L) -> (Y = 1 ; Y = 2))).

mem(Y, [Y|_]).
mem(Y, [_|V]) :- mem(Y, V).
