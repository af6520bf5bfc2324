SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.city (
    id bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    province text NOT NULL COLLATE pg_catalog."C",
    country text NOT NULL COLLATE pg_catalog."C",
    country_code text NOT NULL COLLATE pg_catalog."C",
    country_population bigint NOT NULL
);
CREATE SEQUENCE public.city_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.city_id_seq OWNED BY public.city.id;
CREATE TABLE public.data (
    id bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    city_id bigint NOT NULL,
    date date NOT NULL,
    confirmed integer NOT NULL,
    deaths integer NOT NULL,
    recovered integer NOT NULL
);
CREATE SEQUENCE public.data_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.data_id_seq OWNED BY public.data.id;
CREATE TABLE public.kysely_migration (
    name character varying(255) NOT NULL,
    "timestamp" character varying(255) NOT NULL
);
CREATE TABLE public.kysely_migration_lock (
    id character varying(255) NOT NULL,
    is_locked integer DEFAULT 0 NOT NULL
);
ALTER TABLE ONLY public.city ALTER COLUMN id SET DEFAULT nextval('public.city_id_seq'::regclass);
ALTER TABLE ONLY public.data ALTER COLUMN id SET DEFAULT nextval('public.data_id_seq'::regclass);
INSERT INTO public.city VALUES (1, '2026-12-24 17:59:32.046+09', '2026-12-24 17:59:32.046+09', 'Hubei', 'China', 'CN', 1392730000);
INSERT INTO public.city VALUES (2, '2026-12-24 17:59:32.098+09', '2026-12-24 17:59:32.098+09', 'Zoë''s 湖北 🦠', 'The "World"', 'XX', 8000000000);
INSERT INTO public.data VALUES (1, '2026-12-24 17:59:32.083+09', '2026-12-24 17:59:32.083+09', 1, '2020-02-29', 3, 2, 1);
INSERT INTO public.data VALUES (2, '2026-12-24 17:59:32.092+09', '2026-12-24 17:59:32.092+09', 1, '2020-03-01', 2147483647, 0, 0);
INSERT INTO public.data VALUES (3, '2026-12-24 17:59:32.105+09', '2026-12-24 17:59:32.105+09', 2, '2020-02-29', 3, 2, 1);
INSERT INTO public.data VALUES (4, '2026-12-24 17:59:32.111+09', '2026-12-24 17:59:32.111+09', 2, '2020-03-01', 2147483647, 0, 0);
INSERT INTO public.kysely_migration VALUES ('0001-cities-and-data', '2026-12-24T08:59:32.022Z');
INSERT INTO public.kysely_migration_lock VALUES ('migration_lock', 0);
SELECT pg_catalog.setval('public.city_id_seq', 2, true);
SELECT pg_catalog.setval('public.data_id_seq', 4, true);
ALTER TABLE ONLY public.city
    ADD CONSTRAINT city_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.city
    ADD CONSTRAINT city_province_key UNIQUE (province);
ALTER TABLE ONLY public.data
    ADD CONSTRAINT data_city_date UNIQUE (city_id, date);
ALTER TABLE ONLY public.data
    ADD CONSTRAINT data_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.kysely_migration_lock
    ADD CONSTRAINT kysely_migration_lock_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.kysely_migration
    ADD CONSTRAINT kysely_migration_pkey PRIMARY KEY (name);
CREATE INDEX data_date ON public.data USING btree (date);
ALTER TABLE ONLY public.data
    ADD CONSTRAINT data_city_id_fkey FOREIGN KEY (city_id) REFERENCES public.city(id) ON DELETE CASCADE;
