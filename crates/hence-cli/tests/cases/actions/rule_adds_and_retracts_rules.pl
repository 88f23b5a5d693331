learn => +(p(X) => q(X)).
forget => -(p(X) => q(X)).
p(1).

%> + learn.
%  + learn
%  + q(1)
%> - learn.
%  - learn
%> + forget.
%  - q(1)
%  + forget
