-- Leave the connection nothing but the study to read, for good.
SET temp_directory = '';
SET autoload_known_extensions = false;
SET enable_external_access = false;
SET lock_configuration = true;
