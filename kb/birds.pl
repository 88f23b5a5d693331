% A default with exceptions. `~P` holds while no fact matches P, so a conclusion that rests on it
% is withdrawn when P turns up, and comes back when P goes.
%
%   hence why 'flies(pip)' birds.pl
%   hence watch birds.pl        then type   + injured(pip).   and   - injured(pip).

% Birds fly, unless something keeps them on the ground.
bird(X), ~grounded(X) => flies(X).

swallow(X) => bird(X).
penguin(X) => bird(X), grounded(X).
bird(X), injured(X) => grounded(X).

% What follows from a default is as provisional as the default.
swallow(X), flies(X) => migrates(X).
swallow(X), ~migrates(X) => needs_shelter(X).

swallow(pip).
penguin(waddles).

% No bird is injured yet. This says that such facts may come, so the name is no slip.
:- dynamic injured/1.
