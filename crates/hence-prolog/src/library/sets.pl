% Lists as sets: unordered ones, whose members are matched by unification, and ordered ones.

subtract([], _, []).
subtract([X|Xs], Ys, Left) :- ( memberchk(X, Ys) -> Left = Rest ; Left = [X|Rest] ), subtract(Xs, Ys, Rest).

intersection([], _, []).
intersection([X|Xs], Ys, Both) :- ( memberchk(X, Ys) -> Both = [X|Rest] ; Both = Rest ), intersection(Xs, Ys, Rest).

union(Xs, Ys, Union) :- subtract(Xs, Ys, Only), append(Only, Ys, Union).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).

list_to_ord_set(List, Set) :- sort(List, Set).
is_ordset(List) :- is_list(List), sort(List, Set), Set == List.
ord_empty([]).
ord_memberchk(Item, Set) :- member(Member, Set), Member @>= Item, !, Member == Item.
ord_add_element(Set, Item, Larger) :- ord_union(Set, [Item], Larger).
ord_del_element(Set, Item, Smaller) :- ord_subtract(Set, [Item], Smaller).
ord_subset(Xs, Ys) :- ord_subtract(Xs, Ys, []).
ord_disjoint(Xs, Ys) :- ord_intersection(Xs, Ys, []).
ord_intersect(Xs, Ys) :- ord_intersection(Xs, Ys, [_|_]).
ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union(Xs, Ys, Union) :- merged(Xs, Ys, keep(yes, yes, yes), Union).
ord_subtract(Xs, Ys, Left) :- merged(Xs, Ys, keep(yes, no, no), Left).
ord_intersection(Xs, Ys, Both) :- merged(Xs, Ys, keep(no, yes, no), Both).
ord_symdiff(Xs, Ys, Either) :- merged(Xs, Ys, keep(yes, no, yes), Either).

% keep(Left, Both, Right) says which members to keep, by the sets that hold them.
merged([], Ys, keep(_, _, Right), Set) :- kept_all(Right, Ys, Set).
merged([X|Xs], Ys, Keep, Set) :-
    (   Ys = [Y|Others] -> compare(Order, X, Y), merged(Order, X, Xs, Y, Others, Keep, Set)
    ;   Keep = keep(Left, _, _), kept_all(Left, [X|Xs], Set)
    ).

merged(<, X, Xs, Y, Ys, Keep, Set) :- Keep = keep(Left, _, _), kept(Left, X, Set, Rest), merged(Xs, [Y|Ys], Keep, Rest).
merged(=, X, Xs, _, Ys, Keep, Set) :- Keep = keep(_, Both, _), kept(Both, X, Set, Rest), merged(Xs, Ys, Keep, Rest).
merged(>, X, Xs, Y, Ys, Keep, Set) :- Keep = keep(_, _, Right), kept(Right, Y, Set, Rest), merged([X|Xs], Ys, Keep, Rest).

kept(yes, Item, [Item|Rest], Rest).
kept(no, _, Rest, Rest).

kept_all(yes, Items, Items).
kept_all(no, _, []).
