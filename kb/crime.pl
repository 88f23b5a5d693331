% The textbook case for forward chaining, after Russell and Norvig's "Artificial Intelligence:
% A Modern Approach". An American who sells weapons to a hostile nation is a criminal. Is West one?
%
%   hence why 'criminal(west)' crime.pl
%   hence watch crime.pl        then type   - enemy(nono, america).

% `Name ::::` gives a rule a name, which proofs show.
the_law :::: american(Seller), weapon(Goods), sells(Seller, Goods, Buyer), hostile(Buyer)
    => criminal(Seller).

% Whatever missiles Nono has, it bought from West.
sole_supplier :::: missile(M), owns(nono, M) => sells(west, M, nono).

missile(M) => weapon(M).
enemy(Nation, america) => hostile(Nation).

american(west).
enemy(nono, america).
missile(m1).
owns(nono, m1).
