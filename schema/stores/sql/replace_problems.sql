DELETE FROM problem
WHERE scope = $scope AND NOT EXISTS (
    FROM found
    WHERE found.path = problem.path AND found.reason = problem.reason AND found.line IS NOT DISTINCT FROM problem.line
);

INSERT INTO problem
SELECT $scope, path, line, kind, reason, $now
FROM (SELECT path, line, kind, reason FROM found EXCEPT SELECT path, line, kind, reason FROM problem WHERE scope = $scope);
