% Two programs that are clear but wasteful, for unfold/fold transformation. `sum_of_squares` builds a list
% only to take it apart, and `mean` walks its list twice.
%
%   fpl transform examples/prolog/fusion.pl --auto sum_of_squares/2
%   fpl transform examples/prolog/fusion.pl --auto mean/2

sum_of_squares(Xs, Sum) :- squares(Xs, Ys), total(Ys, 0, Sum).

mean(Xs, Mean) :- total(Xs, 0, Sum), size(Xs, Size), Mean is Sum / Size.

squares([], []).
squares([X|Xs], [Y|Ys]) :- Y is X * X, squares(Xs, Ys).

total([], Sum, Sum).
total([X|Xs], Before, Sum) :- After is Before + X, total(Xs, After, Sum).

size([], 0).
size([_|Xs], Size) :- size(Xs, Rest), Size is Rest + 1.
