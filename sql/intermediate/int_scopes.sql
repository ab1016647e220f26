-- Joined on is_urgent, this puts every case in `all`, and each non-urgent one in `non_urgent` too.
SELECT scopes.scope, scopes.is_urgent
FROM (VALUES ('all', TRUE), ('all', FALSE), ('non_urgent', FALSE)) AS scopes (scope, is_urgent)
