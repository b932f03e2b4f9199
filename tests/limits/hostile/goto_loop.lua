-- A jump to itself.
-- stops: steps time
::again::
goto again
