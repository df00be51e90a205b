-- The rows of the companies files, less those that an amended file replaces.
-- kind: view
select * from filed_companies
where declared
qualify amended = max(amended) over (partition by company_code, statement_year)
