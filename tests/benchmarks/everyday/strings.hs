-- The twin of strings.fpl, on String and the Prelude's functions.

import Data.Char (chr, isAsciiLower, ord)
import Data.List (foldl', intercalate)

word :: Int -> String
word n = (if n `mod` 3 == 0 then "fizz" else if n `mod` 5 == 0 then "buzz" else "item") ++ show (n * n)

rotate :: String -> String
rotate = map (\c -> if isAsciiLower c then chr ((ord c - 97 + 13) `mod` 26 + 97) else c)

hash :: Int -> String -> Int
hash = foldl' (\total c -> (total * 31 + ord c) `mod` 1000000007)

checksum :: [String] -> Int
checksum = foldl' (\total w -> hash total (min w (reverse w))) 0

main :: IO ()
main = print (checksum (words (rotate (intercalate " " (map word [1 .. 600000])))))
